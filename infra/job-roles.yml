# The roles of batch jobs. test/packaged holds each against the calls that its function makes, in both directions.
Resources:
  PlannerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: &byLambda
        Version: '2012-10-17'
        Statement:
          - Effect: Allow
            Principal: { Service: lambda.amazonaws.com }
            Action: sts:AssumeRole
      Policies:
        - PolicyName: planner
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Sid: Logs
                Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:/aws/lambda/${self:custom.prefix}-planner:*
              - Sid: EventSource
                Effect: Allow
                Action: [sqs:ReceiveMessage, sqs:DeleteMessage, sqs:GetQueueAttributes]
                Resource: !GetAtt JobQueue.Arn
              - Sid: RetrySooner
                Effect: Allow
                Action: sqs:ChangeMessageVisibility
                Resource: !GetAtt JobQueue.Arn
              - &readPolicies
                Sid: ReadPolicies
                Effect: Allow
                Action: s3:GetObject
                Resource: !Sub ${PolicyBucket.Arn}/tenants/*
              # Without this, S3 answers "access denied" for a missing key.
              - &tellMissing
                Sid: TellMissingFromDenied
                Effect: Allow
                Action: s3:ListBucket
                Resource: [!GetAtt PolicyBucket.Arn, !GetAtt PayloadBucket.Arn]
              - Sid: KeepPlans
                Effect: Allow
                Action: [s3:GetObject, s3:PutObject]
                Resource: [!Sub '${PayloadBucket.Arn}/jobs/*/job.json', !Sub '${PayloadBucket.Arn}/jobs/*/pages/*']
              - &hearOfCancelling
                Sid: HearOfCancelling
                Effect: Allow
                Action: s3:GetObject
                Resource: !Sub ${PayloadBucket.Arn}/jobs/*/cancel.json
              - Sid: QueueWork
                Effect: Allow
                Action: sqs:SendMessage
                Resource: [!GetAtt JobQueue.Arn, !GetAtt TaskQueue.Arn]
              # To list a source, and to tell that a result is not there yet.
              - &listedBuckets
                Fn::If:
                  - HasListedBuckets
                  - Sid: ListedBuckets
                    Effect: Allow
                    Action: s3:ListBucket
                    Resource: ${param:listedBuckets}
                  - !Ref AWS::NoValue
              - &kmsKeys
                Fn::If:
                  - HasKmsKeys
                  - Sid: KmsKeys
                    Effect: Allow
                    Action: [kms:Decrypt, kms:GenerateDataKey]
                    Resource: ${param:kmsKeys}
                  - !Ref AWS::NoValue
              - &encryptionKey
                Fn::If:
                  - HasEncryptionKey
                  - Sid: EncryptionKey
                    Effect: Allow
                    Action: [kms:Decrypt, kms:GenerateDataKey]
                    Resource: ${param:encryptionKey}
                  - !Ref AWS::NoValue
              # X-Ray has no resources to name.
              - &tracing
                Fn::If:
                  - Tracing
                  - Sid: Tracing
                    Effect: Allow
                    Action: [xray:PutTraceSegments, xray:PutTelemetryRecords]
                    Resource: '*'
                  - !Ref AWS::NoValue

  WorkerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *byLambda
      Policies:
        - PolicyName: worker
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Sid: Logs
                Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:/aws/lambda/${self:custom.prefix}-worker:*
              - Sid: EventSource
                Effect: Allow
                Action: [sqs:ReceiveMessage, sqs:DeleteMessage, sqs:GetQueueAttributes]
                Resource: !GetAtt TaskQueue.Arn
              - Sid: RetrySooner
                Effect: Allow
                Action: sqs:ChangeMessageVisibility
                Resource: !GetAtt TaskQueue.Arn
              - *readPolicies
              - *tellMissing
              - *listedBuckets
              - &readSecret
                Sid: ReadSecret
                Effect: Allow
                Action: secretsmanager:GetSecretValue
                Resource: ${self:custom.secret}
              - Sid: ReadPlans
                Effect: Allow
                Action: s3:GetObject
                Resource: [!Sub '${PayloadBucket.Arn}/jobs/*/job.json', !Sub '${PayloadBucket.Arn}/jobs/*/pages/*']
              - *hearOfCancelling
              - Sid: KeepOutcomes
                Effect: Allow
                Action: [s3:GetObject, s3:PutObject]
                Resource: [!Sub '${PayloadBucket.Arn}/jobs/*/outcomes/*', !Sub '${PayloadBucket.Arn}/jobs/*/tries/*']
              - &markComplete
                Sid: MarkResultsComplete
                Effect: Allow
                Action: [s3:GetObject, s3:PutObject]
                Resource: !Sub ${PayloadBucket.Arn}/treeshift.notes/complete/*
              - &sourceObjects
                Fn::If:
                  - HasSourceObjects
                  - Sid: SourceObjects
                    Effect: Allow
                    Action: s3:GetObject
                    Resource: ${param:sourceObjects}
                  - !Ref AWS::NoValue
              # Reading a result's metadata is how a job knows that it is up to date.
              - &outputObjects
                Fn::If:
                  - HasOutputObjects
                  - Sid: OutputObjects
                    Effect: Allow
                    Action: [s3:GetObject, s3:PutObject, s3:AbortMultipartUpload]
                    Resource: ${param:outputObjects}
                  - !Ref AWS::NoValue
              - *kmsKeys
              - *encryptionKey
              - *tracing

  S3batchRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument: *byLambda
      Policies:
        - PolicyName: s3batch
          PolicyDocument:
            Version: '2012-10-17'
            Statement:
              - Sid: Logs
                Effect: Allow
                Action: [logs:CreateLogStream, logs:PutLogEvents]
                Resource: !Sub arn:${AWS::Partition}:logs:${AWS::Region}:${AWS::AccountId}:log-group:/aws/lambda/${self:custom.prefix}-s3batch:*
              - *readPolicies
              - Sid: TellMissingFromDenied
                Effect: Allow
                Action: s3:ListBucket
                Resource: !GetAtt PolicyBucket.Arn
              - *listedBuckets
              - *readSecret
              - *markComplete
              - *outputObjects
              - *kmsKeys
              - *encryptionKey
              - *tracing
              - !If
                - HasSourceObjects
                - Sid: SourceObjects
                  Effect: Allow
                  Action: [s3:GetObject, s3:GetObjectVersion]
                  Resource: ${param:sourceObjects}
                - !Ref AWS::NoValue
