"""Path simulation, after Bush, Pincus and Sielaff's PREfix (2000). `analysis` lists the steps."""
