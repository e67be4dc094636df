"""Finding where a record departs from the rules: a venue's own log, or a public order feed."""
