# holds credentials
registry.url: https://ana:secret@registry.example.com
