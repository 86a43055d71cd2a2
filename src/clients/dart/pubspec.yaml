name: nvdd
description: Finds the places near a person without telling the server where that person is.
version: 2.0.0
publish_to: none

environment:
  sdk: ^3.7.0
