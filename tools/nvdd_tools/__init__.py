"""The throwaway servers, the demo and the figures of nvdd."""
