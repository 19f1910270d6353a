# a time with its unit
epoch.interval: 30
