"""Station, quadrilateral, triangle chain, traverse, and the general plane or level network."""
