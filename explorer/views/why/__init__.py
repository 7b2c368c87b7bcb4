"""Writes out why some objects are close. This is slow work, for a job."""
