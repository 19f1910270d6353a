package schemas_test

import (
	"context"
	"fmt"

	"github.com/edgewalk/edgewalk/schemas"
)

func ExampleDecoder() {
	decoder, err := schemas.NewDecoder(schemas.DecoderOptions{
		Fields:      schemas.Fields{Src: "user.name", Dst: "target", Op: "action"},
		DeleteWords: []string{"unfollow"},
	})
	if err != nil {
		panic(err)
	}
	var batch schemas.Batch
	value := []byte(`{"action":"unfollow","user":{"name":"ana"},"target":42}`)
	if err := decoder.Decode(context.Background(), &batch, nil, value); err != nil {
		panic(err)
	}
	fmt.Printf("%s\n", schemas.AppendEventJSON(nil, &batch, 0))
	// Output: {"op":"delete","src":"ana","dst":42}
}
