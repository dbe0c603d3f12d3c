"""Arguments in, exit status out: one module a command. Each imports the analysis late, so that help is quick."""
