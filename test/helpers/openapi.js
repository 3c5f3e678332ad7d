import Ajv from "ajv/dist/2020.js";

/** Returns a function that lists how an answer differs from what an OpenAPI document says of it. */
export function answerChecker(document) {
  const ajv = new Ajv({ strict: false, allErrors: true });
  return (method, url, status, body) => {
    const path = url.split("?")[0];
    const fits = (template) => new RegExp(`^${template.replace("{id}", "[^/]+")}$`).test(path);
    const templates = [path, ...Object.keys(document.paths).filter(fits)];
    const operation = templates.map((template) => document.paths[template]?.[method.toLowerCase()]).find(Boolean);
    const content = operation?.responses[status]?.content;
    if (!content) return [`${method} ${path} with ${status} is not described`];
    const schema = content["application/json"]?.schema;
    if (schema?.type === "string" || !schema) return [];
    const validate = ajv.compile(schema);
    return validate(body)
      ? []
      : validate.errors.map(({ instancePath, message }) => `${path}${instancePath} ${message}`);
  };
}
