dabdb_layer(adapters dabdb_vm)
