// Edgewalk turns a Kafka stream of edge inserts and deletes into random walks and certified PageRank.
package main

import (
	"os"

	"github.com/edgewalk/edgewalk/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args[1:])) }
