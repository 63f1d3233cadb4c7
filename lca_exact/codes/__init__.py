"""The code, its stabilizer group, simple codes and Morita duality."""
