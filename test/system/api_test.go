package system

import (
	"encoding/json"
	"net/http"
	"net/url"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
)

// forbidUndescribed makes a field that the description does not name an error.
func forbidUndescribed(schema *openapi3.Schema) {
	if len(schema.Properties) > 0 && schema.AdditionalProperties.Has == nil {
		schema.AdditionalProperties.Has = new(bool)
	}
	for _, property := range schema.Properties {
		forbidUndescribed(property.Value)
	}
	if schema.Items != nil {
		forbidUndescribed(schema.Items.Value)
	}
}

func TestAnswersMatchTheOpenAPIFile(t *testing.T) {
	t.Parallel()
	s := startService(t, "--estimates.return-steps", "2")
	s.send(append(community(), "not an event")...)
	await(t, s.address, "/api/v1/epoch", `"events":902`)
	s.send(botFollows("insert")...)
	await(t, s.address, "/api/v1/overview", `"vertex":"bot","since"`)

	_, text := get(s.address, "/api/v1/openapi.yaml")
	description, err := openapi3.NewLoader().LoadFromData([]byte(text))
	must(t, err)
	must(t, description.Validate(t.Context()))

	for path, item := range description.Paths.Map() {
		for id, want := range map[string]int{oddID: http.StatusOK, "hub": http.StatusOK, "loner": http.StatusOK, "nobody": http.StatusNotFound} {
			query := url.Values{}
			for _, parameter := range item.Get.Parameters {
				if parameter.Value.Required {
					query.Set(parameter.Value.Name, id)
				}
			}
			if len(query) == 0 {
				want = http.StatusOK
			}
			status, body := get(s.address, "/api/v1"+path+"?"+query.Encode())
			if status != want {
				t.Fatalf("%s for %q: %d %s", path, id, status, body)
			}
			response := item.Get.Responses.Status(status)
			if response == nil {
				response = item.Get.Responses.Default()
			}
			if content := response.Value.Content.Get("application/json"); content != nil {
				var answer any
				must(t, json.Unmarshal([]byte(body), &answer))
				forbidUndescribed(content.Schema.Value)
				if err := content.Schema.Value.VisitJSON(answer); err != nil {
					t.Errorf("%s for %q: %v", path, id, err)
				}
			}
		}
	}
}
