"""Fields, documents, plots and the panels of the Sights screen."""
