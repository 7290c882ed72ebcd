"""scanout: a real-time viewer for HDR images and 3D scenes."""
