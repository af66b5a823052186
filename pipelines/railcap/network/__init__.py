"""Points, links and sections, and the trains laid over them."""
