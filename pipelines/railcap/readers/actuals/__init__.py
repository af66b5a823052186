"""Records of real running: when trains were planned at each point, and when they came."""
