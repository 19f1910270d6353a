// Command helper does for the test scripts what a shell cannot.
//
//	helper registry                        serve a schema registry on loopback, and print its URL
//	helper delete-topics BROKERS PREFIX    delete the topics that a test made
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sr/srfake"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		log.Fatal(err)
	}
}

func run(words []string) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	switch {
	case len(words) == 1 && words[0] == "registry":
		registry := srfake.New()
		defer registry.Close()
		fmt.Println(registry.URL())
		<-ctx.Done()
		return nil
	case len(words) == 3 && words[0] == "delete-topics" && words[2] != "":
		return deleteTopics(ctx, words[1], words[2])
	}
	return errors.New("usage: helper registry | helper delete-topics BROKERS PREFIX")
}

func deleteTopics(ctx context.Context, brokers, prefix string) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	client, err := kadm.NewOptClient(kgo.SeedBrokers(strings.Split(brokers, ",")...))
	if err != nil {
		return err
	}
	defer client.Close()
	topics, err := client.ListTopics(ctx)
	if err != nil {
		return err
	}
	var own []string
	for _, topic := range topics.Names() {
		if strings.HasPrefix(topic, prefix+".") {
			own = append(own, topic)
		}
	}
	deleted, err := client.DeleteTopics(ctx, own...)
	return errors.Join(err, deleted.Error())
}
