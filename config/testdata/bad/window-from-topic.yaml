# cannot serve input.window
input.window: 1h
passes.source: topic
