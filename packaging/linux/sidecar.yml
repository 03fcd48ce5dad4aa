# yaml-language-server: $schema=/usr/share/doc/sidecar/sidecar.schema.json
# A running sidecar picks up an edit by itself. For a first draft of this file:
#   sidecar suggest http://127.0.0.1:8080/status
# The manual and examples are in /usr/share/doc/sidecar.
targets: []
