"""An invented utility, made through the services that users call. docs/demo.md says what it holds."""
