dabdb_layer(adapters dabdb_vm)
dabdb_generated_table(adapters adapter_rows generate_table.c matching.c)
