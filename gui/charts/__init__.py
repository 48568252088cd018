"""One renderer of chart descriptions, for screen, image and PDF."""
