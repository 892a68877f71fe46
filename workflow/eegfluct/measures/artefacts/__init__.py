"""Bad channels, bridges, eye movement and transients."""
