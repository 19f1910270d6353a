package config

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/spf13/viper"
	"go.yaml.in/yaml/v3"
)

// textDecoders stands in for Viper's own decoders, which guess types: they read the id 007 as 7,
// round a 64-bit one, and keep the last of two values for a key. These yield dotted names, each with
// a given or, where the value is empty, nil.
type textDecoders struct{}

func (textDecoders) Decoder(format string) (viper.Decoder, error) {
	switch format {
	case "json":
		return treeDecoder(jsonTree), nil
	case "toml":
		return treeDecoder(tomlTree), nil
	}
	return treeDecoder(yamlTree), nil
}

// A treeDecoder parses its format into YAML's nodes, which keep scalars as text.
type treeDecoder func([]byte) (*yaml.Node, error)

// maxDepth is above any setting's, and ends an alias that holds itself.
const maxDepth = 8

func (parse treeDecoder) Decode(content []byte, values map[string]any) error {
	root, err := parse(content)
	if err != nil || root == nil || root.Tag == "!!null" {
		return err
	}
	if root.Kind != yaml.MappingNode {
		return errors.New("it should hold keys with their values, such as `seed: 1`")
	}
	return flatten(root, "", 0, values)
}

func flatten(node *yaml.Node, name string, depth int, values map[string]any) error {
	node = resolved(node)
	if _, twice := values[name]; twice && node.Kind != yaml.MappingNode {
		return fmt.Errorf("%s is given twice", name)
	}
	switch {
	case depth > maxDepth || len(values) > 1000:
		return fmt.Errorf("%s: too many keys, or nested too deeply", name)
	case node.Kind == yaml.MappingNode:
		for i := 0; i+1 < len(node.Content); i += 2 {
			key := strings.ToLower(strings.TrimSpace(node.Content[i].Value))
			if err := flatten(node.Content[i+1], strings.TrimPrefix(name+"."+key, "."), depth+1, values); err != nil {
				return err
			}
		}
	case node.Kind == yaml.SequenceNode:
		value := given{isList: true}
		for _, item := range node.Content {
			if item = resolved(item); item.Kind != yaml.ScalarNode || item.Tag == inexact {
				return fmt.Errorf("%s: an item of the list is not plain text; put it in quotes", name)
			}
			value.items = append(value.items, item.Value)
		}
		values[name] = value
	case node.Tag == "!!null":
		values[name] = nil
	default:
		values[name] = given{text: node.Value}
	}
	return nil
}

func resolved(node *yaml.Node) *yaml.Node {
	if node.Alias != nil {
		return node.Alias
	}
	return node
}

func yamlTree(content []byte) (*yaml.Node, error) {
	var root *yaml.Node
	for decoder := yaml.NewDecoder(bytes.NewReader(content)); ; {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, err
		case len(document.Content) == 0 || document.Content[0].Tag == "!!null":
		case root != nil:
			return nil, fmt.Errorf("line %d: a second YAML document; keep the settings in one", document.Line)
		default:
			root = document.Content[0]
		}
	}
}

func jsonTree(content []byte) (*yaml.Node, error) {
	if len(bytes.TrimSpace(content)) == 0 {
		return nil, nil
	}
	var syntax *json.SyntaxError
	if err := json.Unmarshal(content, new(json.RawMessage)); errors.As(err, &syntax) {
		return nil, fmt.Errorf("line %d: %w", 1+bytes.Count(content[:syntax.Offset], []byte("\n")), err)
	}
	decoder := json.NewDecoder(bytes.NewReader(content))
	decoder.UseNumber()
	return jsonNode(decoder)
}

func jsonNode(decoder *json.Decoder) (*yaml.Node, error) {
	token, err := decoder.Token()
	node := &yaml.Node{Kind: yaml.MappingNode}
	switch token {
	case nil:
		return &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!null"}, err
	case json.Delim('['):
		node.Kind = yaml.SequenceNode
	case json.Delim('{'):
	default:
		return &yaml.Node{Kind: yaml.ScalarNode, Value: fmt.Sprint(token)}, nil
	}
	for decoder.More() {
		child, err := jsonNode(decoder)
		if err != nil {
			return nil, err
		}
		node.Content = append(node.Content, child)
	}
	_, err = decoder.Token()
	return node, err
}

// inexact tags a TOML scalar whose spelling is lost, such as 1.10, and which so cannot be an id.
const inexact = "!inexact"

func tomlTree(content []byte) (*yaml.Node, error) {
	var document map[string]any
	err := toml.Unmarshal(content, &document)
	var syntax *toml.DecodeError
	if errors.As(err, &syntax) {
		line, _ := syntax.Position()
		err = fmt.Errorf("line %d: %w", line, err)
	}
	return tomlNode(document), err
}

func tomlNode(value any) *yaml.Node {
	node := &yaml.Node{Kind: yaml.ScalarNode}
	switch value := value.(type) {
	case map[string]any:
		node.Kind = yaml.MappingNode
		for key, child := range value {
			node.Content = append(node.Content, tomlNode(key), tomlNode(child))
		}
	case []any:
		node.Kind = yaml.SequenceNode
		for _, child := range value {
			node.Content = append(node.Content, tomlNode(child))
		}
	case string, int64, bool:
		node.Value = fmt.Sprint(value)
	default:
		node.Value, node.Tag = fmt.Sprint(value), inexact
	}
	return node
}
