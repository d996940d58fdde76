"""Picture files: a decoder for each family of formats, the encoder, and the readers and writers on top."""
