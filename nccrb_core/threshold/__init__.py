"""The SNR below which maximum likelihood leaves its bound, by the method of interval errors."""
