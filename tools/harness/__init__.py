"""Throwaway servers, their places, and the manual: what the demos, figures and tests share."""
