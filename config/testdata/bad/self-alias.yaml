# nested too deeply
walks: &loop
  again: *loop
