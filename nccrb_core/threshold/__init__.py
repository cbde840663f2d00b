"""The error that maximum likelihood really gets, by the method of interval errors."""
