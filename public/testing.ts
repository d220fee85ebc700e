// `headrace/testing`: steps and pipelines under test.
