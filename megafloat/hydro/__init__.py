"""One frequency: potentials, cushions, motions and section loads."""
