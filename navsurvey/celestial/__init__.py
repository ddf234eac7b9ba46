"""Sights, altitude corrections, track, runs, fixes, diagnosis, planning and lunars."""
