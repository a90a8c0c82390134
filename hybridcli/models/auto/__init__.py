"""Steps, spikes and changes of slope, chosen by likelihood and not shrunk."""
