package openapi

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"
)

type object = map[string]any

// Document is an OpenAPI 3.1 description that is being put together.
type Document struct {
	paths   map[string]object
	schemas schemas
	problem object
}

// New starts a document. Problem is a value of the type that errors have.
func New(problem any) *Document {
	d := &Document{paths: map[string]object{}, schemas: schemas{}}
	d.problem = object{"application/problem+json": object{"schema": d.schemas.of(problem)}}
	return d
}

// Add describes a route. Role is the least that its key must have, or "" if it needs none.
func (d *Document) Add(method, path, role string, o *Operation) {
	answers := object{"default": object{"description": "An RFC 9457 problem document", "content": d.problem}}
	for status, answer := range o.Answers {
		described := object{"description": http.StatusText(status)}
		if answer != nil {
			described["content"] = d.content(answer)
		}
		answers[strconv.Itoa(status)] = described
	}
	parameters := []object{}
	for _, p := range o.Parameters {
		if !p.Family { // OpenAPI cannot name those; the operation's description does
			parameters = append(parameters, p.described())
		}
	}
	operation := object{
		"operationId": o.ID, "summary": o.Summary, "description": o.Description, "parameters": parameters, "responses": answers,
		"security": []object{{}, {"key": []string{}}},
	}
	if role != "" {
		operation["security"] = []object{{"key": []string{role}}}
	}
	if o.Body != nil {
		operation["requestBody"] = object{"required": true, "content": d.content(o.Body)}
	}
	if d.paths[path] == nil {
		d.paths[path] = object{}
	}
	d.paths[path][strings.ToLower(method)] = operation
}

func (d *Document) content(value any) object {
	content := object{}
	switch v := value.(type) {
	case []any:
		for _, option := range v {
			for mediaType, described := range d.content(option) {
				content[mediaType] = described
			}
		}
	case Text:
		content[string(v)] = object{}
	case File:
		file := object{"type": "string", "format": "binary"}
		content["application/octet-stream"] = object{"schema": file}
		content["multipart/form-data"] = object{"schema": object{"type": "object", "properties": object{"file": file}, "required": []string{"file"}}}
	default:
		content["application/json"] = object{"schema": d.schemas.of(value)}
	}
	return content
}

func (p Parameter) described() object {
	schema := object{"type": "string"}
	switch {
	case p.Type == Integer:
		schema = object{"type": Integer, "minimum": 1, "maximum": p.Most}
	case p.Type == Boolean:
		schema["type"] = Boolean
	case p.Type == Date:
		schema["format"] = Date
	case p.OneOf != nil:
		schema["enum"] = p.OneOf
	case p.Most > 0:
		schema["maxLength"] = p.Most
	}
	switch number, _ := strconv.Atoi(p.Default); {
	case p.Default == "":
	case p.Type == Integer:
		schema["default"] = number
	case p.Type == Boolean:
		schema["default"] = p.Default == "true"
	default:
		schema["default"] = p.Default
	}
	if p.Repeated {
		schema = object{"type": "array", "items": schema}
	}
	return object{"name": p.Name, "in": cmp.Or(p.In, "query"), "description": p.Description, "required": p.In == "path", "schema": schema}
}

// JSON returns the document as a value to encode, for a server at an address.
func (d *Document) JSON(title, version, server string) any {
	return object{
		"openapi": "3.1.0", "info": object{"title": title, "version": version}, "servers": []object{{"url": server}}, "paths": d.paths,
		"components": object{"schemas": d.schemas, "securitySchemes": object{"key": object{"type": "http", "scheme": "bearer"}}},
	}
}
