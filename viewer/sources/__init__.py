"""What fills the sample buffer: images, textures and scenes."""
