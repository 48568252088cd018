"""The Qt window. It holds no mathematics and computes nothing on its own thread."""
