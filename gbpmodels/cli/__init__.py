"""The command line: one thin file per command. Each imports its work only when it runs."""
