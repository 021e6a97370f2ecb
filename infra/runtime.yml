# osls 4.3 rejects nodejs26.x as `provider.runtime`, so each function's runtime is set in the generated template.
extensions:
  TransformLambdaFunction: &runtime
    Properties:
      Runtime: nodejs26.x
  PlannerLambdaFunction: *runtime
  WorkerLambdaFunction: *runtime
  S3batchLambdaFunction: *runtime
