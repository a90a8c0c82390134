"""The stages run against a results folder, doing only the work that is new."""
