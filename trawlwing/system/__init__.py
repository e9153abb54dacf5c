"""All that differs between Linux and Windows. No other package asks which it is running on."""
