# The system that the workers of served-shin-metiu offer.
system: { model: shin-metiu, states: 2 }
