"""The stages of a frame that keep state: each joins passes on the GPU to rules on the host."""
