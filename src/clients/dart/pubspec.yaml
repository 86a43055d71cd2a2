name: nvdd
description: Finds the places near a person without telling the server where that person is.
version: 1.5.0
publish_to: none

environment:
  sdk: ^3.7.0
