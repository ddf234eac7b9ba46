"""Problems from the real sky, their marking, and a student's progress."""
