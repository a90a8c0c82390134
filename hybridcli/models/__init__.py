"""Arrays -> fits. Pure numerics: no pandas, no files, no printing."""
