"""Experiment files, and the schedule of groups and markets that is drawn from one."""
