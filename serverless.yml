# The one description of the topology: `npm run deploy` deploys it, and the local stack is built from it.
service: treeshift
configValidationMode: error

params: ${file(infra/stages.yml)}

custom:
  prefix: ${self:service}-${sls:stage}
  secret: !If [OwnsSecret, !Ref HashSecret, '${param:keptSecret}']

provider:
  name: aws
  architecture: arm64
  versionFunctions: false
  logRetentionInDays: 30
  tracing:
    lambda: ${param:tracing}
  deploymentBucket:
    blockPublicAccess: true
  environment:
    # Metrics carry this as their `service` dimension, which keeps the stages of one account apart.
    POWERTOOLS_SERVICE_NAME: ${self:custom.prefix}
    TREESHIFT_POLICY_URL: !Sub s3://${PolicyBucket}/tenants/
    TREESHIFT_PAYLOAD_BUCKET: !Ref PayloadBucket
    TREESHIFT_REJECTED_QUEUE_URL: !Ref RejectedQueue
    TREESHIFT_SECRET_ID: ${self:custom.secret}

package:
  individually: true

functions:
  transform:
    description: Decodes each message, applies its tenant's policy, and delivers every output
    handler: functions/transform.handler
    package:
      artifact: .build/transform.zip
    role: TransformRole
    memorySize: 1769 # one whole vCPU
    timeout: 60
    events:
      - sqs:
          arn: !GetAtt InputQueue.Arn
          batchSize: 10
          maximumConcurrency: ${param:maximumConcurrency}
          functionResponseType: ReportBatchItemFailures
      - sqs:
          arn: !GetAtt FifoInputQueue.Arn
          batchSize: 10
          maximumConcurrency: ${param:maximumConcurrency}
          functionResponseType: ReportBatchItemFailures

  planner:
    description: Lists the source of a batch job, and queues its tasks
    handler: functions/planner.handler
    package:
      artifact: .build/planner.zip
    role: PlannerRole
    memorySize: 1024
    timeout: 300
    # A long listing is a chain of invocations, which the planner bounds by itself.
    recursiveLoop: Allow
    environment:
      TREESHIFT_JOB_QUEUE_URL: !Ref JobQueue
      TREESHIFT_TASK_QUEUE_URL: !Ref TaskQueue
    events:
      - sqs:
          arn: !GetAtt JobQueue.Arn
          batchSize: 1
          maximumConcurrency: 5
          functionResponseType: ReportBatchItemFailures

  worker:
    description: Converts the objects of one task of a batch job
    handler: functions/worker.handler
    package:
      artifact: .build/worker.zip
    role: WorkerRole
    memorySize: 1769
    timeout: 900
    # It comes at the end of the planner's chain, and can send to no queue.
    recursiveLoop: Allow
    environment:
      TREESHIFT_TASK_QUEUE_URL: !Ref TaskQueue
    events:
      - sqs:
          arn: !GetAtt TaskQueue.Arn
          batchSize: 1
          maximumConcurrency: ${param:batchConcurrency}
          functionResponseType: ReportBatchItemFailures

  s3batch:
    description: Converts one object for S3 Batch Operations
    handler: functions/s3batch.handler
    package:
      artifact: .build/s3batch.zip
    role: S3batchRole
    memorySize: 1769
    timeout: 900
    environment:
      TREESHIFT_BATCH_TENANT: ${param:batchTenant}
      TREESHIFT_BATCH_OUTPUT: ${param:batchOutput}

resources:
  - ${file(infra/runtime.yml)}
  - ${file(infra/queues.yml)}
  - ${file(infra/storage.yml)}
  - ${file(infra/roles.yml)}
  - ${file(infra/jobs.yml)}
  - ${file(infra/job-roles.yml)}
  - ${file(infra/alarms.yml)}
  - ${file(infra/job-alarms.yml)}
  - ${file(infra/dashboard.yml)}
  - ${file(infra/outputs.yml)}
