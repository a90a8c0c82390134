"""Events and the evidence around them -> what each looks like, and what to check."""
