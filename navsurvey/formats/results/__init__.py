"""Each result of the library as a document and as JSON."""
