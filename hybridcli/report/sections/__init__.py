"""The sections of the HTML report, each a function from the view to its markup."""
