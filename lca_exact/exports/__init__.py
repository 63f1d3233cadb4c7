"""Files and objects out, in other tools' formats."""
