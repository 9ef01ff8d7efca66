"""`optimize` and `synth`: the presets that combine the engines for CNOTs."""
