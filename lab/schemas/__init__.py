"""JSON Schemas of the messages and the files, made from the models that read and write them."""
