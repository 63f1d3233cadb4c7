"""The passive logical gates of a code: those made of beam splitters, phase shifters and qudit Cliffords."""
