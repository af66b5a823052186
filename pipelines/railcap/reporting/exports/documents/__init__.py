"""Documents to print and hand in. Each is laid out in millimetres, then saved as PDF or SVG."""
