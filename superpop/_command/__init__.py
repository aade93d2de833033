"""The parts of the command: its arguments, its two jobs and its output."""
