"""The JSON intermediate format, exports and Lean witnesses."""
